"""The one simulator of perishable stock, which the levels study and the Risk page share."""
