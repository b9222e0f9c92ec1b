"""The sheets that describe demand."""

from dtdp_xl.inputs.schema.fields import Field, Kind, Sheet
from dtdp_xl.inputs.schema.orders import PRODUCT, RETAILER

# fmt: off
SEASON = Sheet("Season", "Season curve, Seasonality, Sezon", (
    Field("from", "From", Kind.MORNING, "The first day of a period.",
          also="Start, Period start, Start date, From date, Week starting", loosely="Date, Time"),
    Field("to", "To", Kind.EVENING, "The last day of the period.", "up to the next period, or Season end",
          also="End, Until, Period end, End date, To date, Week ending"),
    Field("share", "Share", Kind.SHARE, "The part of the season's demand that falls in the period, such as 20%.",
          also="Share of demand, Demand share, Weight, Percent, Percentage", loosely="All, All products, Demand"),
    Field("product", "Product", Kind.TEXT, "The product that the row is for.", "every product with no rows of its own",
          also=PRODUCT.also, loosely=PRODUCT.loosely),
))

# Excel keeps the name History for itself and will not let a user give it to a sheet.
HISTORY = Sheet("Sales history", "History, Demand history, Past sales", (
    Field("retailer", "Retailer", Kind.TEXT, "The retailer, as on Orders.",
          also=RETAILER.also, loosely=RETAILER.loosely),
    Field("product", "Product", Kind.TEXT, "The product, as on Orders.", "none",
          also=PRODUCT.also, loosely=PRODUCT.loosely),
    Field("season", "Season", Kind.TEXT, "Which past season the row is for, such as 2025.", "none", also="Year"),
    Field("sales", "Sales", Kind.NUMBER, "The units sold in that whole season, or on that Date.",
          also="Units sold, Past sales", loosely="Demand, Units, Quantity, Qty, Sold"),
    Field("date", "Date", Kind.MORNING,
          "The day or month of the sales, in place of Season. Those on this season's days are added up for each year.",
          "the row is a whole season", also="Sales date, Sale date, Tarih",
          loosely="Invoice date, Order date, Day, Week, Week starting, Month, Quarter"),
))
# fmt: on
