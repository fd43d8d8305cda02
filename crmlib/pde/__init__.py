"""A solver for one family of two-dimensional HJB equations. It knows no economics."""

from crmlib.pde.equation import Equation, Hamiltonian, Source, Terms
from crmlib.pde.field import Field
from crmlib.pde.mesh import Mesh, equidistribute
from crmlib.pde.stepping import Breakdown, extrapolate, march
from crmlib.pde.table import Table

__all__ = [
    "Breakdown",
    "Equation",
    "Field",
    "Hamiltonian",
    "Mesh",
    "Source",
    "Table",
    "Terms",
    "equidistribute",
    "extrapolate",
    "march",
]
