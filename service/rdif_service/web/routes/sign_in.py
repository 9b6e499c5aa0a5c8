"""Signing in with an API key, after which a cookie stands in for the key."""

import re

from fastapi import APIRouter, Request, Response

from rdif_service.http.access import COOKIE
from rdif_service.http.conventions import TheBackend
from rdif_service.http.routing import TransactionRoute, Writing
from rdif_service.store import keys
from rdif_service.web.routes.conventions import Posted, page, see, typed

router = APIRouter(route_class=TransactionRoute)
# Browsers read //host and /\host as another site, and they drop tabs and line breaks before parsing a URL.
_LOCAL_PATH = re.compile(r"/(?![/\\])[!-~]*")


def _local(destination: str) -> str:
    return destination if _LOCAL_PATH.fullmatch(destination) else "/"


@router.get("/sign-in")
def sign_in_page(request: Request, next: str = "/") -> Response:
    if request.state.role and not request.state.csrf_token:  # there are no keys to sign in with
        return see(_local(next))
    return page(request, "sign_in.html", next=_local(next), error=None)


@router.post("/sign-in")
def sign_in(request: Request, backend: TheBackend, form: Posted) -> Response:
    values = typed(form)
    destination = _local(values.get("next", "/"))
    with backend.database.write() as connection:
        token = keys.sign_in(connection, values.get("key", "").strip())
        if token and COOKIE in request.cookies:
            keys.sign_out(connection, request.cookies[COOKIE])
    if token is None:
        error = "That key is unknown or was revoked. Check that you copied all of it."
        return page(request, "sign_in.html", 403, next=destination, error=error)
    response = see(destination)
    response.set_cookie(
        COOKIE,
        token,
        max_age=int(keys.SIGN_IN_LASTS.total_seconds()),
        httponly=True,
        samesite="lax",
        # Behind a proxy that ends TLS, only the browser's Origin shows that the page was on https.
        secure=request.scope["scheme"] == "https" or request.headers.get("origin", "").startswith("https://"),
    )
    return response


@router.post("/sign-out")
def sign_out(request: Request, connection: Writing, _: Posted) -> Response:
    keys.sign_out(connection, request.cookies.get(COOKIE, ""))
    response = see("/sign-in")
    response.delete_cookie(COOKIE)
    return response
