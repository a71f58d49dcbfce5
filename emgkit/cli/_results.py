"""Writing a command's output folder."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from emgkit import plots
from emgkit._writing import write_whole
from emgkit.decomposition import Decomposition
from emgkit.errors import EmgError
from emgkit.io.firings import firings_file

_MUAPS_SHOWN = 30  # with no span given: about as many as can be told apart across a page


def write_folder(
    folder: Path, files: Mapping[str, bytes | Figure], *, inputs: Sequence[Path]
) -> list[str]:
    """Write tables and figures, and return their names. If one is refused, none is written.

    A figure's format follows from its name. No input is replaced, and a table replaces only an
    earlier one of its kind: a file that starts with the same two headings.
    """
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise EmgError(f"{nearest} is a file. Give --out a folder.")
    for name, content in files.items():
        target = folder / name
        if target.is_dir() or (target.exists() and any(map(target.samefile, inputs))):
            raise EmgError(f"{target} is an input or a folder, and stays. Choose another --out.")
        if isinstance(content, bytes) and target.exists() and not _same_kind(target, content):
            raise EmgError(f"{target} exists and holds something else. Choose another --out.")
    ready = {name: _as_bytes(name, content) for name, content in files.items()}
    for name, content in ready.items():
        write_whole(folder / name, content)
    return list(ready)


def _same_kind(earlier: Path, content: bytes) -> bool:
    with earlier.open("rb") as file:
        start = file.read(1024)
    heading = content.removeprefix(b"\xef\xbb\xbf").partition(b"\n")[0].strip()
    return not start or b",".join(heading.split(b",")[:2]) in start


def _as_bytes(name: str, content: bytes | Figure) -> bytes:
    if isinstance(content, bytes):
        return content
    kind, drawn = name.rpartition(".")[2], BytesIO()
    undated = {"metadata": {"CreationDate": None}} if kind == "pdf" else {}
    content.savefig(drawn, format=kind, dpi=150, **undated)  # type: ignore[arg-type]
    return drawn.getvalue()


def write_results(
    result: Decomposition,
    folder: Path,
    *,
    unit: str,
    span: tuple[int, int] | None,
    figure_format: str,
    inputs: Sequence[Path],
) -> list[str]:
    """Write a decomposition's firings and figures, and return their names."""
    tables = ["firings.csv"] if result.fs is None else ["firings.csv", "firings.eaf"]
    files: dict[str, bytes | Figure] = {
        name: firings_file(name, result.trains, result.fs) for name in tables
    }
    suffix = "_K" if result.method == "kmeans" else ""
    for name, figure in _figures(result, unit, span).items():
        files[f"{name}{suffix}.{figure_format}"] = figure
    return write_folder(folder, files, inputs=inputs)


def _figures(result: Decomposition, unit: str, span: tuple[int, int] | None) -> dict[str, Figure]:
    x, trains, fs = result.signal, result.trains, result.fs
    # A span is given in samples, so the figure that shows it counts in samples too.
    detected = plots.marked(
        x,
        trains,
        None if span else fs,
        unassigned=result.unassigned,
        span=span or _middle_stretch(result),
        unit=unit,
    )
    doubted = [number for number, stats in enumerate(result.units) if not stats.reliable]
    templates = plots.templates(
        x, trains, fs, shapes=result.templates, unit=unit, unreliable=doubted
    )
    return {
        "DetectedMUAP": detected,
        "Templates": templates,
        "Spectra": plots.train_spectra(trains, fs, n_samples=len(x)),
        "Summary": plots.summary(result, unit=unit, span=span),
    }


def _middle_stretch(result: Decomposition) -> tuple[int, int] | None:
    firings = np.sort(np.concatenate([result.unassigned, *result.trains]))
    if len(firings) <= _MUAPS_SHOWN:
        return None
    first = (len(firings) - _MUAPS_SHOWN) // 2
    margin = result.templates.shape[1]
    return int(firings[first]) - margin, int(firings[first + _MUAPS_SHOWN]) + margin
