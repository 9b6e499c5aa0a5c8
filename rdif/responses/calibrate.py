"""Calibrate every group in a set of response files. One group's failure does not stop the others."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from threading import Lock
from typing import Any

from rdif.model.calibration import Calibration
from rdif.model.checked import takes
from rdif.model.collection import Calibrations
from rdif.model.exceptions import InputError, Refusal, list_some
from rdif.model.names import natural_key, printable
from rdif.operating_system import usable_cores
from rdif.responses.checks.codes import ask_about_ones_and_twos
from rdif.responses.checks.review import review
from rdif.responses.choosing.choices import Choices
from rdif.responses.choosing.grouping import Part, check_group_count
from rdif.responses.choosing.sample import Sample, as_notes, require_names_found
from rdif.responses.doubts import settle
from rdif.responses.fitting.direction import align, describe, require_one_direction
from rdif.responses.fitting.fit import fit
from rdif.responses.fitting.instrument import Instrument
from rdif.responses.options import CalibrateOptions
from rdif.responses.reading.sources import FileFault, ReadFile, ResponseSource, read_source
from rdif.responses.scoring.item_codes import ItemCodes, pool
from rdif.responses.scoring.scored import score_items, scored_part

Progress = Callable[[int, int, str], object]

_MOST_THREADS = 8


@takes(CalibrateOptions)
def calibrate(source: ResponseSource, *, progress: Progress | None = None, **options: Any) -> Calibrations:
    """Fit an item model to each group's responses by marginal maximum likelihood.

    Each group is fitted on its own, with a standard normal trait. A file or group that fails does not stop
    the others. Column names are matched in any letter case.

    Parameters
    ----------
    source : str, path-like, sequence of these, mapping or data frame
        The responses, with one row for each respondent. Give a CSV, xlsx, SPSS, Stata, SAS or Parquet file,
        which may be zipped or gzipped, a folder, a list of files and folders, a pandas, Polars or Arrow table,
        or a mapping of names to columns.
    progress : callable, optional
        A function that is called as ``progress(done, total, group)`` after each group.
    **options

    Returns
    -------
    Calibrations
        One calibration for each group, indexed by position or by group name. The attribute ``refused``
        lists the files and groups that failed, each with the reason.

    Raises
    ------
    InputError
        If an option is invalid, the meaning of a code is ambiguous, or no group can be calibrated.

    Examples
    --------
    Simulate the answers of 500 respondents in each of two countries to four binary items.

    >>> import numpy as np
    >>> import rdif
    >>> rng = np.random.default_rng(1)
    >>> trait = rng.normal(size=1000)
    >>> simulated = {"country": ["A"] * 500 + ["B"] * 500}
    >>> for item, intercept in {"q1": -1.0, "q2": -0.3, "q3": 0.3, "q4": 1.0}.items():
    ...     simulated[item] = (1.5 * trait + intercept > rng.logistic(size=1000)).astype(int)
    >>> calibrations = rdif.calibrate(simulated, group="country")
    >>> calibrations
    2 calibrations: A, B
    >>> fit = calibrations["A"]
    >>> fit.model, fit.n, fit.converged
    ('2pl', 500, True)
    >>> [item.id for item in fit.items]
    ['q1', 'q2', 'q3', 'q4']
    """
    return calibrate_with(source, CalibrateOptions.from_call(options), progress)


def calibrate_with(
    source: ResponseSource, options: CalibrateOptions, progress: Progress | None = None
) -> Calibrations:
    """Do the same as `calibrate`, with the options given as one object."""
    choices = Choices(options)
    files, faults = read_source(source, choices.wanted, options.name, options.encoding, choices.sheet)
    samples, faults = _choose(files, faults, choices)
    refused = [*(each.refusal for each in faults), *(each for sample in samples for each in sample.refused)]
    fitted: list[Calibration] = []
    if samples:
        require_names_found(samples, choices)
        pooled = pool(samples, choices)
        advice = settle(review(samples, pooled, choices), options.confirm, strict=options.strict)
        fitted = _fit_each(samples, pooled.items, choices, refused, progress)
    if not fitted:
        raise InputError(f"nothing could be calibrated: {list_some(list(map(str, refused)), 2)}")
    require_one_direction(fitted)
    fitted = align(fitted, choices.finder.named or list(pooled.items))
    notes = as_notes([*advice, *describe(fitted, pooled.items, always=options.strict)])
    noted = (each.model_copy(update={"notes": (*notes, *each.notes)}) for each in fitted)
    return Calibrations(tuple(noted), tuple(refused))


def _choose(
    files: Sequence[ReadFile], faults: list[FileFault], choices: Choices
) -> tuple[list[Sample], list[FileFault]]:
    options, is_alone = choices.options, len(files) + len(faults) == 1
    choices.finder.meet([file.responses for file in files], choices.wanted.full)
    # A lenient run of several files sets one aside, where a doubt would stop them all.
    is_lenient = not (is_alone or options.strict or "no-answer" in options.confirm)
    samples = []
    for file in files:
        try:
            sample = Sample(file.responses, choices, file.group)
            sample.find_items()
            if fault := next(iter(sample.faults().values()), is_lenient and sample.labelled_no_answer()):
                raise InputError(str(fault))
            samples.append(sample)
        except InputError as error:
            faults = [*faults, FileFault(file, error)]
    if faults and is_alone:
        faults[0].raise_alone()
    return samples, faults


def _fit_each(
    samples: Sequence[Sample],
    pooled: Mapping[str, ItemCodes],
    choices: Choices,
    refused: list[Refusal],
    progress: Progress | None,
) -> list[Calibration]:
    """Score and fit each group in each wave, several at a time. Those that fail are added to `refused`."""
    holders = defaultdict(list)
    for sample in samples:
        for part in sample.parts:
            holders[part].append(sample)
    check_group_count(len({group for group, _ in holders}))
    scores_of = cache(partial(score_items, choices=choices, pooled=pooled))
    options, instrument, fitted = choices.options, Instrument.of(pooled, choices), []
    parts = sorted(holders, key=lambda part: (natural_key(part[0]), natural_key(part[1] or "")))
    scoring = Lock()

    def fit_part(part: Part) -> Calibration:
        sample, *others = holders[part]
        if others:
            files = list_some([each.name for each in holders[part]], 4)
            raise InputError(f"is in several files ({files}); merge them, or calibrate them one by one")
        with scoring:
            scored = scored_part(sample, scores_of(sample), part, choices)
            if "yes-no" not in options.confirm:
                ask_about_ones_and_twos(scored, pooled)
        return fit(scored, options, instrument)

    # Threads will do, as a fit's time is spent in NumPy, and a worker may not start processes of its own.
    threads = ThreadPoolExecutor(min(usable_cores(), _MOST_THREADS))
    try:
        for done, (part, future) in enumerate([(part, threads.submit(fit_part, part)) for part in parts], 1):
            name = "{} ({})".format(*part) if part[1] else part[0]
            try:
                fitted.append(future.result())
            except InputError as error:
                if len(parts) == 1 and not refused:
                    raise type(error)(printable(f"{name}: {error}")) from None
                refused.append(Refusal(name, printable(str(error)), *part))
            finally:
                if progress:
                    progress(done, len(parts), name)
    finally:
        threads.shutdown(cancel_futures=True)
    return fitted
