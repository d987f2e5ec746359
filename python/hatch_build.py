"""Puts Pliant's TypeScript in the wheel, so that the package needs no clone once installed."""

import json
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

CLONE = Path(__file__).resolve().parent.parent


def settings() -> Any:
    if not (CLONE / "mod.ts").exists():
        raise RuntimeError("Build from a whole clone of Pliant: pip install ./python")
    return json.loads((CLONE / "deno.json").read_bytes())


def carried() -> list[str]:
    """The licence, the entry point, and each folder of TypeScript that Deno's package has too."""
    left_out = {*settings()["exclude"], *settings()["publish"]["exclude"]}
    folders = {source.parent.name for source in CLONE.glob("*/*.ts")}
    return ["LICENSE", "deno.json", "mod.ts", *sorted(folders - left_out)]


class Version(MetadataHookInterface):
    """Gives the package the version of the TypeScript."""

    def update(self, metadata: dict[str, Any]) -> None:
        metadata["version"] = settings()["version"]


class Carry(BuildHookInterface[Any]):
    """Copies the TypeScript, except for an editable install, which runs the clone's files."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version != "editable":
            for name in carried():
                build_data["force_include"][str(CLONE / name)] = f"pliant/typescript/{name}"
