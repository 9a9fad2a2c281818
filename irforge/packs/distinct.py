"""Choosing variations by their sound: many are tried, and those least like each other are kept."""

import random
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace

from irforge.analysis.distance import least_alike
from irforge.analysis.signature import Signature, signature_of
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.packs.members import is_dud
from irforge.packs.roaming import far_variations, roaming_ranges
from irforge.packs.variations import USUAL_COUNT, Member, Plan
from irforge.recipe import editing
from irforge.recipe.loading import RecipeText
from irforge.rendering.render import render_recipe
from irforge.runtime.workers import in_processes

_TRIED = 4  # For each that is kept.


@dataclass(frozen=True)
class Trial:
    member: Member
    trust: bool

    def run(self) -> Signature | None:
        """Its signature, or None if a pack would drop it."""
        try:
            with notices.holding_warnings():
                recipe = self.member.text.recipe(self.member.overrides)
                ir = render_recipe(recipe, trust=self.trust, offers=False)
        except EquipmentError:
            raise
        except IrforgeError:
            return None
        return None if is_dud(ir, recipe) else signature_of(ir)


def distinct_members(
    plan: Plan, texts: Sequence[RecipeText], *, workers: int | None, trust: bool
) -> list[Member]:
    """As many of each recipe as the plan has, under the same names."""
    count = plan.count or USUAL_COUNT
    if plan.grid or plan.sources:
        raise IrforgeError(
            "--distinct picks from many variations, so it takes no --grid or --from."
        )
    if count > limits.DISTINCT_IRS:
        raise IrforgeError(f"--distinct keeps at most {limits.DISTINCT_IRS} of each recipe.")
    plain, members = replace(plan, count=count).members(texts), []
    for index, text in enumerate(texts):
        own = plain[index * count :][:count]
        tried = own + _others(replace(plan, count=(_TRIED - 1) * count), text, trust=trust)
        found = _signatures(tried, workers, trust=trust)
        # Failures make up the number, so that the pack says why they were dropped.
        good = {n: each for n, each in enumerate(found) if each is not None}
        chosen = [list(good)[n] for n in least_alike(list(good.values()), count)]
        failed = [n for n in range(len(tried)) if n not in good]
        members += [
            replace(tried[n], name=member.name)
            for member, n in zip(own, chosen + failed, strict=False)
        ]
    return members


def _others(plan: Plan, text: RecipeText, *, trust: bool) -> list[Member]:
    """More from the plan's ranges. Unless those were typed, two in three roam further."""
    with notices.holding_warnings():  # The plain ones have said them.
        members = replace(plan, seed=(plan.seed + 1) % 2**32).members([text])
        if plan.ranges:
            return members
        own = replace(text, text=editing.with_values(text, plan.overrides, paths_as_given=False))
        ir: IR | None = None
        with suppress(IrforgeError):  # Its map may still have places that work.
            ir = render_recipe(own.recipe(), trust=trust, offers=False)
        ranges, tables = roaming_ranges(own, ir) if ir else own.recipe().vary, own.tables()
        far = far_variations(own, ranges, len(members) * 2 // 3, random.Random(plan.seed))
    free = ({k: v for k, v in each.items() if not plan.is_set(tables, k)} for each in far)
    return [Member("", text, plan.overrides | each, each) for each in free] + members[len(far) :]


def _signatures(
    members: Sequence[Member], workers: int | None, *, trust: bool
) -> list[Signature | None]:
    trials, found = [Trial(member, trust) for member in members], []
    with (
        notices.progress(f"Trying {members[0].text.stem}", len(trials)) as advance,
        closing(in_processes(Trial.run, trials, workers)) as results,
    ):
        for result in results:
            found.append(result)
            advance(1)
    return found
