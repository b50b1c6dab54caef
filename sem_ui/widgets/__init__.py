"""What several pages draw. Text passed to these is plain text, never markup."""

from sem_ui.widgets.basics import badge, chart, explained, notes, offers, say, table
from sem_ui.widgets.caveat import caveat, textbook_remark

__all__ = ["badge", "caveat", "chart", "explained", "notes", "offers", "say", "table", "textbook_remark"]
