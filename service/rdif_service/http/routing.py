"""What is done round every route, as its types ask: its transaction, its paging and its download."""

import asyncio
import inspect
from collections.abc import Callable, Generator, Iterable
from functools import wraps
from typing import Annotated, Any, Generic, NamedTuple, get_args, get_origin
from urllib.parse import quote, urlencode

from fastapi import BackgroundTasks, Path, Request
from fastapi.responses import StreamingResponse
from fastapi.routing import APIRoute
from pydantic import Field
from sqlalchemy import Connection
from starlette.types import Message, Receive, Scope, Send
from typing_extensions import TypedDict

from rdif_service.http.problems import is_for_a_program
from rdif_service.jobs.dispatch import dispatch
from rdif_service.queries.analyses import StoredAnalysis, open_analysis
from rdif_service.queries.paging import LARGEST_ID, Page, Shown

_STALLED_SECONDS = 300
Id = Annotated[int, Path(ge=1, le=LARGEST_ID)]
Reading = Annotated[Connection, "reading"]
# It is committed before the answer is sent, unless the route raises.
Writing = Annotated[Connection, "writing"]
# The one that the path's `id` names, which must have succeeded.
TheAnalysis = Annotated[StoredAnalysis, "reading"]


class Listing(TypedDict, Generic[Shown]):
    data: list[Shown]
    next: Annotated[str | None, Field(description="The address of the next page.")]


def listing(request: Request, page: Page[Shown]) -> Listing[Shown]:
    # `request.url` decodes the path, which would break on a name that holds # or ?.
    query = urlencode(
        [(name, value) for name, value in request.query_params.multi_items() if name != "cursor"]
        + [("cursor", page.cursor)]
    )
    return {
        "data": page.rows,
        "next": page.cursor and f"{str(request.base_url).rstrip('/')}{quote(request.scope['path'])}?{query}",
    }


def attachment(file_name: str) -> dict[str, str]:
    """Return the header of a download. `file_name` is not escaped, so it must never come from a user."""
    return {"Content-Disposition": f'attachment; filename="{file_name}"'}


class Csv(NamedTuple):
    """A download. Its blocks are read as the client takes them, and the route's transaction lasts until then."""

    file_name: str
    blocks: Iterable[str]


class _Download(StreamingResponse):
    """A CSV response that releases its database connection even if the client disconnects or stalls."""

    def __init__(self, blocks: Generator[str], file_name: str) -> None:
        super().__init__(blocks, headers=attachment(file_name), media_type="text/csv")
        self._blocks = blocks

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            await asyncio.wait_for(send(message), _STALLED_SECONDS)

        try:
            await super().__call__(scope, receive, send_in_time)
        finally:
            self._blocks.close()


class TransactionRoute(APIRoute):
    """A dependency would not do, as it may run in another thread than its route, and commit after the answer.

    A route that returns a `Page` answers with a `Listing`. One that changes anything then wakes the workers.
    """

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        if inspect.signature(endpoint).return_annotation is Csv:
            responses: Any = (options["responses"] or {}) | {200: {"content": {"text/csv": {}}}}
            options |= {"response_class": StreamingResponse, "responses": responses}
        super().__init__(path, endpoint if hasattr(endpoint, "__wrapped__") else _wrap(endpoint), **options)


def _wrap(endpoint: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(endpoint)
    types = {name: each.annotation for name, each in signature.parameters.items()}
    name, kind = next(
        (each for each in types.items() if each[1] in (Reading, Writing, TheAnalysis)), ("", None)
    )

    def steps(request: Request, given: dict[str, Any]) -> Generator[Any]:
        """Yield the answer, and then its blocks if it is a download."""
        database = request.app.state.backend.database
        with database.write() if kind is Writing else database.read() as connection:
            given[name] = open_analysis(connection, given.pop("id")) if kind is TheAnalysis else connection
            if isinstance(answer := endpoint(**given), Csv):
                yield answer
                if not is_for_a_program(request):
                    yield "\ufeff"  # Without this mark, Excel does not read a CSV as UTF-8.
                yield from answer.blocks
                return
        yield listing(request, answer) if isinstance(answer, Page) else answer

    @wraps(endpoint)
    def run(request: Request, later: BackgroundTasks, **given: Any) -> Any:
        given |= {"request": request} if "request" in types else {}
        if request.method != "GET":
            later.add_task(dispatch, request.app.state.backend)
        answer = next(stream := steps(request, given)) if kind else endpoint(**given)
        return _Download(stream, answer.file_name) if isinstance(answer, Csv) else answer

    added = {"request": Request, "later": BackgroundTasks, **({"id": Id} if kind is TheAnalysis else {})}
    parameters = [
        *(
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, annotation=each)
            for key, each in added.items()
        ),
        *(
            each.replace(kind=each.KEYWORD_ONLY)
            for key, each in signature.parameters.items()
            if key not in {name, *added}
        ),
    ]
    answers = signature.return_annotation
    answers = Listing[get_args(answers)[0]] if get_origin(answers) is Page else answers  # type: ignore[misc]
    answers = StreamingResponse if answers is Csv else answers
    run.__dict__["__signature__"] = inspect.Signature(parameters, return_annotation=answers)
    return run
