"""`mdkp` as a table, a small example, and its picture."""

from dataclasses import replace

from kpmodels.problems.common.tables import MONEY_AND_HOURS, PROFIT, PROJECTS, RESOURCES, USES, WEIGHT, Layout

TABLE = Layout((PROFIT, replace(WEIGHT, per=RESOURCES)), axis=RESOURCES)
EXAMPLE = {**PROJECTS, **MONEY_AND_HOURS, "weights": USES}
PICTURE = "resources"
