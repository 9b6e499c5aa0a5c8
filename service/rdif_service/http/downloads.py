"""The API's downloads, as the pages link to them."""

from starlette.types import ASGIApp, Receive, Scope, Send

PREFIX = "/download/"


class Downloads:
    """Middleware that answers /download/X as /v1/X, but for a person: errors are pages, and a CSV suits Excel."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "")
        # Only reading may pass, since the API's routes check no CSRF token.
        if scope.get("method") == "GET" and path.startswith(PREFIX):
            scope["asked_path"], scope["path"] = path, f"/v1/{path.removeprefix(PREFIX)}"
        await self._app(scope, receive, send)
