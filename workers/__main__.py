"""`python -m workers worker|beat`, which is what `rdif worker`, `rdif beat` and `rdif serve` run."""

import os
import sys
import warnings


def main(role: str) -> None:
    # Workers are processes; threads inside BLAS would only fight over the same cores. Set before NumPy loads.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"

    # Celery warns of root because of pickled messages, which this app does not accept.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")

    from service.children import end_with_parent

    end_with_parent()

    from workers.app import app, config

    if role == "beat":
        app.start(["--quiet", "beat", "--scheduler", "celery.beat:Scheduler", "--max-interval", "1"])
    else:
        options = ["--concurrency", str(config.concurrency), "--hostname", f"rdif-{os.getpid()}@%h"]
        app.start(
            ["--quiet", "worker", *options, "--without-mingle", "--without-gossip", "--without-heartbeat"]
        )


if __name__ == "__main__":
    main(sys.argv[1])
