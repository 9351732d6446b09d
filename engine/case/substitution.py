"""Which blood groups may stand in for which. These are planning defaults, and no clinical advice."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from engine.case.blood import GROUPS, abo_in, component_of, general_product, group_in, split_product
from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.tables import Compatibility
from engine.case.words import folded, listed, quoted

# Each patient's ABO group has its donor groups, best first. Groups that suit only at a low titre are left out.
_PLASMA = {"O": ("O", "A", "B", "AB"), "A": ("A", "AB"), "B": ("B", "AB"), "AB": ("AB",)}
_DONORS: dict[str, Mapping[str, tuple[str, ...]]] = {
    "red_cells": {"O": ("O",), "A": ("A", "O"), "B": ("B", "O"), "AB": ("AB", "A", "B", "O")},
    "platelets": {"O": ("O", "A", "B"), "A": ("A", "AB"), "B": ("B", "AB"), "AB": ("AB",)},
    "plasma": _PLASMA,
    "cryoprecipitate": _PLASMA,
    "whole_blood": {"O": ("O",), "A": ("A",), "B": ("B",), "AB": ("AB",)},
}
_IGNORES_RH = ("plasma", "cryoprecipitate")


@dataclass(frozen=True)
class BloodProduct:
    """What a product's id, or its row in the products table, says that it is."""

    component: str | None
    group: str | None
    """Such as "A+". It has no sign if only the ABO group is known."""
    family: str
    """The id without its group. Only products of one family are exchanged, so that plain never replaces washed."""

    @property
    def is_known(self) -> bool:
        """Whether enough is known to decide what is compatible with it."""
        return self.component is not None and (self.group in GROUPS or (bool(self.group) and self.ignores_rh))

    @property
    def ignores_rh(self) -> bool:
        return self.component in _IGNORES_RH

    @property
    def abo(self) -> str:
        return (self.group or "").rstrip("+-")

    @property
    def is_universal(self) -> bool:
        """Whether it is O- red cells or AB plasma, which are scarce and suit every patient."""
        return (self.component, self.group) == ("red_cells", "O-") or (self.component, self.abo) == ("plasma", "AB")


def blood_product(case: Case, product: str) -> BloodProduct:
    """Describe a product from its row in the products table, or from the row for all its groups, or from its id."""
    rows = {row.id: row for row in case.products if row.site is None}
    general = general_product(product, rows)
    own = [rows[id] for id in (product, general) if id in rows]
    family, group = (general, product.rpartition(" ")[2]) if general else split_product(product)
    component = next((row.component for row in own if row.component), None) or component_of(product)
    if group is None and own and own[0].group:
        return BloodProduct(component, group_in(own[0].group) or abo_in(own[0].group), "")
    return BloodProduct(component, split_product(product)[1] or group, folded(family))


class Substitution:
    """The products that may fill each other's orders in a case. With `substitution` off, there are none."""

    def __init__(self, case: Case, study: str) -> None:
        settings = case.settings_for(study)
        self.is_on, self.discount = settings.substitution == "compatible", settings.substitution_discount
        self._case, self._table = case, _own_lists(case)
        self._products: dict[str, BloodProduct] = {}

    def product(self, id: str) -> BloodProduct:
        """Describe a product by its id."""
        return self._products.get(id) or self._products.setdefault(id, blood_product(self._case, id))

    def rank(self, ordered: str, sent: str) -> int | None:
        """The place of `sent` among the choices for an order of `ordered`, from 0, or None if it is not allowed."""
        if ordered == sent:
            return 0
        patient, donor = self.product(ordered), self.product(sent)
        is_alike = (patient.component, patient.family) == (donor.component, donor.family)
        if not (self.is_on and is_alike and patient.is_known and donor.is_known):
            return None
        if patient.component in self._table:
            return _listed_rank(self._table[patient.component], patient, donor)
        return _usual_rank(patient, donor)

    def rank_for_order(self, ordered: str, sent: str, *, urgent: bool, exact_group: bool) -> int | None:
        """As `rank`, under the further rules of the week and the shift, where universal units are kept back."""
        rank = self.rank(ordered, sent)
        is_kept_back = not urgent and self.product(sent).is_universal and not self.product(ordered).is_universal
        return None if is_kept_back or (rank and exact_group) else rank

    def check(self, products: Iterable[str]) -> list[Diagnostic]:
        """Warn of the products that are never substituted, because their component or group is unknown."""
        unknown = [id for id in dict.fromkeys(products) if self.is_on and not self.product(id).is_known]
        message = f"The component or group of {listed(map(quoted, unknown))} is unknown, so it is never substituted."
        return [warning(f"{message} Give both in the products table.", "products")] if unknown else []


def _usual_rank(patient: BloodProduct, donor: BloodProduct) -> int | None:
    signs = ("",) if patient.ignores_rh else ("-",) if str(patient.group).endswith("-") else ("+", "-")
    choices = [abo + sign for abo in _DONORS[str(patient.component)][patient.abo] for sign in signs]
    group = donor.abo if donor.ignores_rh else donor.group
    return choices.index(group) if group in choices else None


def _listed_rank(ranks: dict[tuple[str, str], int], patient: BloodProduct, donor: BloodProduct) -> int | None:
    """A row that gives no Rh holds for both, but it never gives an Rh- patient Rh+ cells."""
    patients, donors = (str(patient.group), patient.abo), (str(donor.group), donor.abo)
    if not patient.ignores_rh and patients[0].endswith("-") and donors[0].endswith("+"):
        return ranks.get((patients[0], donors[0]))
    return next((ranks[one, other] for one in patients for other in donors if (one, other) in ranks), None)


def _own_lists(case: Case) -> dict[str, dict[tuple[str, str], int]]:
    """The compatibility table's ranks, by component and then by patient and donor. Raises CaseError for a bad group."""
    lists: dict[str, dict[tuple[str, str], int]] = {}
    faults = []
    for row in case.records(Compatibility):
        groups = {
            name: group_in(text) or abo_in(text) for name, text in (("patient", row.patient), ("donor", row.donor))
        }
        for column in (column for column, group in groups.items() if group is None):
            message = f"{quoted(getattr(row, column))} is no blood group. Write one such as A+, O- or AB."
            faults.append(error(message, "compatibility", row.row, column))
        lists.setdefault(row.component, {})[str(groups["patient"]), str(groups["donor"])] = row.rank
    if faults:
        raise CaseError(faults)
    return lists
