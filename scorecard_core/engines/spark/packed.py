"""The binned rows that the executors keep: the slots of a few variables in each integer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scorecard_core.arrays import Floats, Ints
from scorecard_core.engines.database import Kept
from scorecard_core.engines.spark.bins import array, with_slots
from scorecard_core.engines.spark.database import SparkDatabase
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.engines.statistics import Offset
from scorecard_core.formula import Node
from scorecard_core.model.rule import Rule, coarsening

JOINT_CODES = 1500  # variables share an integer while their slots have this many combinations
JOINT_BITS = 24


@dataclass(frozen=True, eq=False)
class Field:
    """The bits of the column g0, g1, … that hold a variable's slot under a rule."""

    name: str
    rule: Rule
    group: int
    shift: int

    @property
    def bits(self) -> int:
        return (self.rule.slot_count - 1).bit_length()

    @property
    def slot(self) -> str:
        return f"(SHIFTRIGHT(g{self.group}, {self.shift}) & {2**self.bits - 1})"

    def slots_in(self, codes: Ints) -> Ints:
        return (codes >> self.shift) & (2**self.bits - 1)

    def look_up(self, values: Floats) -> str:
        """A row's value, given one for each slot."""
        return f"{array(values)}[{self.slot}]"


class Packed:
    """`table` has the rows' labels, the `fields`, any offset as `added`, and `more` formulas."""

    def __init__(
        self,
        database: SparkDatabase,
        sql: SqlRows,
        rules: Sequence[tuple[str, Rule]],
        offset: Offset | None = None,
        more: Mapping[str, Node] | None = None,
    ) -> None:
        self.fields, self.offset = _fields(rules), offset
        self._by_name: dict[str, list[Field]] = {}
        groups: dict[int, list[str]] = {}
        for at, field in enumerate(self.fields):
            self._by_name.setdefault(field.name, []).append(field)
            groups.setdefault(field.group, []).append(f"SHIFTLEFT(v{at}, {field.shift})")
        columns = {f"v{at}": (sql.node(name), rule) for at, (name, rule) in enumerate(rules)}
        others = {**(more or {}), **({"added": sql.node(offset.name)} if offset else {})}
        rows = sql.select({alias: node for alias, (node, _) in columns.items()} | others)
        carried = ["month_key", "split", "outcome", *sql.figures, *others]
        slots = with_slots(database, rows, columns, carried)
        if offset:
            carried[-1] = f"COALESCE(added, {database.literal(float(offset.mean))}) AS added"
        carried += [f"{' | '.join(parts)} AS g{group}" for group, parts in groups.items()]
        query = f"SELECT {', '.join(carried)} FROM {slots.name}"
        # Formulas are asked for once, so those rows are not worth keeping.
        self.table: Kept = database.named(query, slots) if more else database.keep(query, slots)

    def find(self, name: str, rule: Rule) -> tuple[Field, Ints] | None:
        """The field that tells a row's slot under the rule, and that slot for each of its own."""
        for field in self._by_name.get(name, ()):
            if (slots := coarsening(field.rule, rule)) is not None:
                return field, slots
        return None

    def found(self, rules: Sequence[tuple[str, Rule]]) -> list[tuple[Field, Ints]]:
        """Of the rules, those that the fields tell."""
        return [found for pair in rules if (found := self.find(*pair))]


def _fields(rules: Sequence[tuple[str, Rule]]) -> list[Field]:
    fields: list[Field] = []
    group = shift = 0
    codes = 1
    for name, rule in rules:
        field = Field(name, rule, group, shift)
        if shift and (codes * rule.slot_count > JOINT_CODES or shift + field.bits > JOINT_BITS):
            group, shift, codes = group + 1, 0, 1
            field = Field(name, rule, group, shift)
        fields.append(field)
        shift, codes = shift + field.bits, codes * rule.slot_count
    return fields
