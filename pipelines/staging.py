"""Takes this package and the user's model to workers that have neither."""

from __future__ import annotations

import base64
import hashlib
import importlib.metadata
import zipfile
from pathlib import Path

from apache_beam.options.pipeline_options import PipelineOptions, SetupOptions

import persian_nlp
from persian_nlp.beam.storage import BeamStorage, join
from persian_nlp.model.folder import MANIFEST

_WHEEL = "Wheel-Version: 1.0\nGenerator: persian-nlp\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def stage_package(options: PipelineOptions, folder: str) -> None:
    """Have Beam install the running release on its workers, unless the user names a package of it."""
    setup = options.view_as(SetupOptions)
    packages = setup.extra_packages or []
    if not any(Path(package).name.replace("-", "_").startswith("persian_nlp") for package in packages):
        setup.extra_packages = [*packages, str(build_wheel(Path(folder)))]


def build_wheel(folder: Path) -> Path:
    """A wheel of the installed library. It needs no checkout, no build tools and no network."""
    package, name = Path(persian_nlp.__file__).parent, f"persian_nlp-{persian_nlp.__version__}"
    files = {
        path.relative_to(package.parent).as_posix(): path.read_bytes()
        for path in sorted(package.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    files[f"{name}.dist-info/METADATA"] = _metadata().encode()
    files[f"{name}.dist-info/WHEEL"] = _WHEEL.encode()
    record = [f"{path},sha256={_checksum(content)},{len(content)}\n" for path, content in files.items()]
    files[f"{name}.dist-info/RECORD"] = "".join([*record, f"{name}.dist-info/RECORD,,\n"]).encode()
    wheel = folder / f"{name}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return wheel


def _metadata() -> str:
    required = [need for need in importlib.metadata.requires("persian-nlp") or [] if "extra ==" not in need]
    lines = ["Metadata-Version: 2.1", "Name: persian-nlp", f"Version: {persian_nlp.__version__}"]
    return "\n".join([*lines, *(f"Requires-Dist: {need}" for need in required), ""])


def _checksum(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()


def stage_model(source: str, target: str, storage: BeamStorage) -> str:
    """Copy a model's own files, and nothing else that lies in its folder."""
    for name in storage.sizes(source):
        if "/" not in name and (name == MANIFEST or name.endswith(".arrow")):
            storage.publish(join(target, name), storage.read(join(source, name)))
    return target
