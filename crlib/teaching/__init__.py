"""Tools for the book's chapters: the reproduction ledger and the exercise checks."""

from crlib.teaching.checks import check, check_function
from crlib.teaching.feedback import confirm
from crlib.teaching.ledger import Ledger
from crlib.teaching.ledger_table import compare_table

__all__ = ["Ledger", "check", "check_function", "compare_table", "confirm"]
