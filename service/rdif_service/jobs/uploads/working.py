"""A worker's part in an upload: inspecting its files, or calibrating them."""

from functools import partial
from pathlib import Path

from rdif.model.exceptions import EncodingError, InputError
from rdif.responses.calibrate import calibrate_with
from rdif.responses.doubts import DoubtError
from rdif.responses.inspection.inspect import inspect_with
from rdif.responses.options import CalibrateOptions
from rdif_service.jobs.leases import Lease, Save
from rdif_service.jobs.uploads.ending import store_upload
from rdif_service.jobs.uploads.parts import copy_files
from rdif_service.jobs.uploads.states import Upload, find_upload, move, report_progress
from rdif_service.runtime.backend import Backend
from rdif_service.store.files import scratch_folder


def calibrate_upload(backend: Backend, lease: Lease) -> Save:
    def report(done: int, total: int | None, _group: str = "") -> None:
        with backend.database.write() as connection:
            report_progress(connection, lease.owner, done, total)

    report(0, None)
    with scratch_folder() as folder:
        with backend.database.read() as connection:
            upload = find_upload(connection, lease.owner)
            paths = copy_files(connection, upload, folder)
        try:
            options = CalibrateOptions.from_dict(upload.options)
            if upload.state == "reading":
                return partial(move, upload=_with_proposal(upload, paths, options), state="settings")
            found = calibrate_with(paths, options, report)
        except InputError as error:
            return _after_fault(upload, error)
    return partial(store_upload, upload=upload, found=found, chunk_pairs=backend.config.chunk_pairs)


def _after_fault(upload: Upload, error: InputError) -> Save:
    # Of files that cannot be read, only those that another encoding may cure are kept.
    is_curable = upload.state == "fitting" or upload.options["encoding"] or isinstance(error, EncodingError)
    if not (upload.draft and is_curable):
        return partial(move, upload=upload, state="failed", error=str(error))
    reason, kinds = (error.reason, error.kinds) if isinstance(error, DoubtError) else (str(error), [])
    return partial(move, upload=upload.with_draft(error=reason, stopped_by=kinds), state="settings")


def _with_proposal(upload: Upload, paths: list[Path], options: CalibrateOptions) -> Upload:
    """Settings that the files do not fit, such as those of the last wave, are set aside with the reason."""
    if upload.said.start != "none":
        try:
            if (found := inspect_with(paths, options)).codebook:
                return upload.with_draft(found=found.to_dict())
            unfit = "the files have none of their items"
        except InputError as error:
            unfit = str(error)
        upload = upload.with_draft(unfit=unfit, start="none")
    return upload.with_draft(found=inspect_with(paths, CalibrateOptions(encoding=options.encoding)).to_dict())
