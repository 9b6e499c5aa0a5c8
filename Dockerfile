FROM python:3.13-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 RDIF_DATA_DIR=/data

COPY . /source
RUN pip install --constraint /source/constraints.txt /source \
    && useradd --uid 10001 --create-home rdif \
    && install --directory --owner rdif /data

USER rdif
WORKDIR /home/rdif
VOLUME /data
EXPOSE 8000
CMD ["rdif", "serve", "--host", "0.0.0.0"]
