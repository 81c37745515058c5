"""A site's folder: its policy, products, further gears and own procedures. Every file is optional."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from catalogs.errors import InputError
from catalogs.gear import Gear
from catalogs.lookup import find
from procedures.job import Job
from procedures.policy import Policy
from procedures.procedure import Procedure, built_in, built_in_names, parse_procedure
from procedures.tables import suggest, validate
from station.site.products import Product, Products
from station.site.tomlfile import read_text, read_toml


@dataclass(frozen=True)
class Site:
    folder: Path | None
    policy: Policy
    gears: tuple[Gear, ...]  # beyond the catalogue's
    products: Products

    @classmethod
    def load(cls, folder: Path | None) -> Self:
        if folder is None:
            return cls(None, Policy(), (), Products({}, "products.toml"))
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such site folder. `station init` makes one.")
        gears: tuple[Gear, ...] = ()
        if gear_files := sorted(folder.glob("gears/*.toml")):
            from station.site.gears import read_gear_files

            gears = tuple(read_gear_files(gear_files))
        policy, products = folder / "policy.toml", folder / "products.toml"
        return cls(
            folder,
            validate(Policy, read_toml(policy) if policy.exists() else {}, str(policy)),
            gears,
            Products(read_toml(products) if products.exists() else {}, str(products), gears),
        )

    def product(self, code: str) -> Product:
        return self.products.of(find(code, self.gears))

    def gear(self, code: str) -> Gear:
        return self.job(code).gear

    def motor(self, code: str) -> str:
        return self.product(code).motor

    def job(self, code: str, product: Product | None = None) -> Job:
        """The gear under the site's choices, on no bench yet. `product` stands in for the product file."""
        product = product or self.product(code)
        gear = product.applied_to(find(code, self.gears))
        facts = {key: str(value) for key, value in product.facts.items()}
        return Job(gear, self.policy, overrides=product.overrides(), facts={**facts, **gear.options})

    def procedure_files(self) -> dict[str, Path]:
        files = sorted(self.folder.glob("procedures/*.toml")) if self.folder else []
        return {path.stem: path for path in files}

    def procedure_names(self) -> list[str]:
        return sorted({*built_in_names(), *self.procedure_files()})

    def procedure(self, name_or_file: str) -> Procedure:
        """The site's own procedure of a name stands in for the built-in one."""
        path = self.procedure_files().get(name_or_file)
        if not path and name_or_file in built_in_names():
            return built_in(name_or_file)
        path = path or Path(name_or_file)
        if not (path.suffix or path.is_file()):
            hint = suggest(name_or_file, self.procedure_names())
            raise InputError(f"There is no procedure called {name_or_file!r}. {hint}")
        return parse_procedure(read_text(path), path.stem, str(path))
