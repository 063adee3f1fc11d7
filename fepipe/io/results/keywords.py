"""Which keywords of a CalculiX deck leave its stresses elastic, whole and in the model's axes."""

from collections.abc import Iterator

from fepipe.io.results.deck import DeckSurvey
from fepipe.notes import Note, Rank, warning

_MODEL = """HEADING NODE ELEMENT NSET ELSET SURFACE SOLIDSECTION SHELLSECTION BEAMSECTION
    BEAMGENERALSECTION NODALTHICKNESS NORMAL ORIENTATION TRANSFORM DISTRIBUTION DISTRIBUTIONTABLE
    SPRING DASHPOT MASS GAP EQUATION MPC TIE RIGIDBODY COUPLING KINEMATIC DISTRIBUTING
    DISTRIBUTINGCOUPLING PRE-TENSIONSECTION SUBMODEL CONTACTPAIR SURFACEINTERACTION SURFACEBEHAVIOR
    FRICTION CLEARANCE CONTACTDAMPING GAPCONDUCTANCE MATERIAL ELASTIC DENSITY EXPANSION CONDUCTIVITY
    SPECIFICHEAT DAMPING PHYSICALCONSTANTS INITIALCONDITIONS"""
_STEPS = """STEP ENDSTEP STATIC DYNAMIC MODALDYNAMIC MODALDAMPING BASEMOTION FREQUENCY BUCKLE
    STEADYSTATEDYNAMICS HEATTRANSFER COUPLEDTEMPERATURE-DISPLACEMENT CONTROLS AMPLITUDE TIMEPOINTS
    UNCOUPLEDTEMPERATURE-DISPLACEMENT BOUNDARY CLOAD DLOAD DSLOAD TEMPERATURE CFLUX DFLUX FILM
    RADIATE CHANGEFRICTION NODEFILE ELFILE CONTACTFILE OUTPUT NODEOUTPUT ELEMENTOUTPUT CONTACTOUTPUT
    NODEPRINT ELPRINT CONTACTPRINT SECTIONPRINT RESTART NLGEOM"""
_HARMLESS = frozenset((*_MODEL.split(), *_STEPS.split()))
"""Mode shapes, harmonic responses, local axes and large rotations are told by their own checks."""


def deck_warnings(deck: DeckSurvey) -> Iterator[Note]:
    """Warnings on all in a deck that is not known to leave the meaning of its stresses alone."""
    if unknown := sorted(deck.keywords - _HARMLESS):
        names = ", ".join(f"*{deck.spellings.get(name, name):.40}" for name in unknown[:10])
        yield warning(
            f"The input deck has {names}, which may change what the stresses mean. They were read "
            "as the elastic stresses of the whole model under its loads: solve again without it, "
            "or waive this check if that is what they are.",
            "deck-keyword",
            Rank.UNCHECKED,
        )
    if deck.unread:
        yield warning(
            f"The input deck was not read whole, so its elements and keywords are not all known: "
            f"{deck.unread}. Put all of the deck beside the result.",
            "deck-not-read",
            Rank.UNCHECKED,
        )
