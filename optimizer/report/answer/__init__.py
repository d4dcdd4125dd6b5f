"""What a plant manager needs to decide, in their words. The report, the workbook and the terminal
all say it from here."""
