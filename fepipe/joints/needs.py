"""What a life method can ask of a geometry, so that neither has to name the other."""

from enum import Enum


class Need(Enum):
    """One thing that a life method takes from a joint, beside its stress factors."""

    NOMINAL = "a nominal stress"
    KF = "the fatigue notch factor"
    FIELD = "the solved stress under the toe"
    ROUNDING = "the joint solved again with a reference radius"
    STRUCTURAL = "the membrane and bending stress under the toe, by equilibrium"
    MISALIGNMENT = "the misalignment, as its design curves include next to none"
