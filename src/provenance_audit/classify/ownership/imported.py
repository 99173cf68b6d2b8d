"""The installed libraries that a file imports, as candidates for the owner of a member."""

from provenance_audit.index import EVERY_EDIT
from provenance_audit.resolve import INSTALLED, File, Resolver, checkpoint
from provenance_audit.resolve import values as v


def installed(world: Resolver, library: str) -> v.Module | None:
    module = world.finder.find(library)
    return module if module and module.place == INSTALLED and module.library and module.source else None


def imported_with(world: Resolver, file: File, member: str) -> tuple[str, ...]:
    """Those in which some class has that member."""
    return world.ask(_imported_with, file, member)


@checkpoint
def _imported_with(world: Resolver, file: File, member: str) -> tuple[str, ...]:
    modules = {library: installed(world, library) for library in world.ask(_imported_libraries, file)}
    return tuple(
        [name for name, each in modules.items() if each and member in world.vocabulary(each).members]
    )


def _imported_libraries(world: Resolver, file: File) -> tuple[str, ...]:
    world.note(file, EVERY_EDIT)
    names = [name for name in _imported(file) if _is_outside(world, file, name)]
    return tuple(dict.fromkeys([world.finder.library_named(name)[0] for name in names]))


def _is_outside(world: Resolver, file: File, name: str) -> bool:
    module = world.finder.top(name.partition(".")[0], file.roots)
    return module is not None and module.place == INSTALLED


def _imported(file: File) -> list[str]:
    names = [(site.module, file.import_(site.node)) for site in file.index.imports]
    return list(
        dict.fromkeys([f"{module}.{node.member}".rstrip(".") for module, node in names if not node.level])
    )
