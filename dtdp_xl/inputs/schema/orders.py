"""The columns of Orders."""

from dataclasses import replace

from dtdp_xl.inputs.schema.fields import Field, Kind, Sheet
from dtdp_xl.model.demand import Distribution

# fmt: off
RETAILER = Field(
    "retailer", "Retailer", Kind.TEXT, "Who buys.",
    also="Customer, Client, Retailer name, Customer name, Müşteri, Perakendeci",
    loosely="Buyer, Account, Store, Name, Retailer ID, Customer ID, Customer code")
PRODUCT = Field(
    "product", "Product", Kind.TEXT, "What is bought. It tells one retailer's orders apart.", "none",
    also="SKU, Product name, Ürün", loosely="Item, Article, Product code, Product ID, Item code, Part number",
    in_exports="Stock code")

LINE_NAMES = "Production line, Üretim hattı"
# Each is a setting, and a column for the orders that differ.
SPLIT_FIELDS = (
    Field("split_delivery", "Split delivery", Kind.YES_NO,
          "Yes lets DTDP offer part of an order on time and the rest later.", "no",
          also="Split deliveries, Allow split delivery"),
    Field("second_delivery_cost", "Second delivery cost", Kind.MONEY,
          "Your cost, paid once, of sending the second part of a split delivery.", "0"),
)
ERROR_FIELDS = (
    Field("demand_error", "Demand error", Kind.SHARE,
          "How far your Mean demand typically is from what the retailer itself expects, such as 10%.", "0%"),
    Field("retail_price_error", "Retail price error", Kind.SHARE,
          "How far your Retail price typically is from what the retailer will charge, such as 5%.", "0%"),
    Field("waiting_error", "Waiting error", Kind.SHARE,
          "How far you may misjudge the sales that a retailer loses by waiting, such as 20%.", "0%"),
)

ORDERS = Sheet("Orders", "Retailers, Order book, Order, Siparişler", (
    RETAILER,
    PRODUCT,
    Field("retail_price", "Retail price", Kind.MONEY, "What a shopper pays the retailer for one unit.",
          also="Selling price, Shelf price, Consumer price, RRP, MSRP, Satış fiyatı, Perakende fiyatı",
          loosely="Retail, Sales price, Sale price"),
    Field("market_price", "Market price", Kind.MONEY,
          "The going wholesale price of one unit delivered at Season start, or on the Requested date.",
          also="Wholesale price, Market wholesale price, Trade price, Piyasa fiyatı, Toptan fiyatı",
          loosely="Market, Wholesale", in_exports="Unit price, Price"),
    Field("unit_cost", "Unit cost", Kind.MONEY, "What it costs you to make one unit.",
          also="Cost per unit, Production cost, Unit production cost, Manufacturing cost, Birim maliyet",
          loosely="Cost, Variable cost, COGS"),
    Field("mean_demand", "Mean demand", Kind.NUMBER,
          "The units that shoppers are expected to want over the whole season. Leave it blank beside an Order "
          "quantity, and for history demand.",
          also="Forecast, Demand forecast, Forecast demand, Expected demand, Average demand, Avg demand, "
          "Demand mean, Ortalama talep", loosely="Demand, Mean, Mu, μ"),
    Field("order_quantity", "Order quantity", Kind.WHOLE,
          "The units that the retailer asks for. Demand is worked out from them and from CV.", "Mean demand is used",
          in_exports="Quantity, Qty, Order qty, Ordered quantity, Quantity ordered, Sipariş miktarı"),
    Field("requested_date", "Requested date", Kind.MORNING,
          "The date for which the retailer asks. Market terms mean delivery by its morning.", "Season start",
          in_exports="Requested delivery date, Due, Need date, Due date, İstenen tarih"),
    Field("std_dev", "Std dev", Kind.NUMBER,
          "The standard deviation of season demand, in units; 0 if demand is known. "
          "Leave it blank for Poisson and history demand.",
          also="Standard deviation, Sigma, σ, SD, Std, St dev, Std deviation, Demand std dev, Demand SD, "
          "Std dev of demand, Demand standard deviation, Standart sapma", loosely="Deviation"),
    Field("cv", "CV", Kind.SHARE, "How uncertain demand is: Std dev as a share of its mean, such as 25%.",
          also="Coefficient of variation, Demand CV, CoV", instead_of="std_dev"),
    Field("time_per_unit", "Time per unit", Kind.WORK,
          "Machine time for one unit, on the clock of Settings. With dates, name the unit: Time per unit (min).",
          also="Processing time, Processing time per unit, Unit time, Cycle time, Birim süre",
          loosely="Production time, Run time, Machine time"),
    Field("minutes_per_unit", "Minutes per unit", Kind.WORK,
          "Machine minutes for one unit. Needs dates on Settings.",
          also="Min per unit, Mins per unit, Minutes per piece", instead_of="time_per_unit", unit="minutes"),
    Field("hours_per_unit", "Hours per unit", Kind.WORK, "Machine hours for one unit. Needs dates on Settings.",
          also="Hrs per unit, H per unit, Hours per piece", instead_of="time_per_unit", unit="hours"),
    Field("units_per_hour", "Units per hour", Kind.WORK, "Units made in one machine hour. Needs dates on Settings.",
          also="Units per hr, Units per h, Pieces per hour, Pcs per hour, UPH",
          instead_of="time_per_unit", unit="per hour"),
    Field("salvage_value", "Salvage value", Kind.MONEY,
          "What the retailer gets for a unit left at the end of the season. It must be below Market price.", "0",
          also="Salvage, Salvage price, Clearance price, Residual value, Scrap value, Hurda değeri"),
    Field("shortage_cost", "Shortage cost", Kind.MONEY,
          "The retailer's loss of goodwill for each unit of demand that it cannot serve, on top of the lost margin.",
          "0", also="Shortage, Stockout cost, Shortage penalty, Goodwill cost, Lost sales cost"),
    Field("holding_cost", "Holding cost", Kind.RATE,
          "Your cost of holding one unit while its order is being made, per working day (or per unit of the clock).",
          "0", also="Holding, Carrying cost, Inventory cost, Inventory holding cost, Storage cost"),
    Field("tardiness_cost", "Tardiness cost", Kind.RATE,
          "The penalty that you pay for one unit and each day late (or unit of the clock). See Lateness on Settings.",
          "0",
          also="Tardiness, Tardiness penalty, Late penalty, Lateness penalty, Lateness cost, Delay penalty, "
          "Gecikme maliyeti", loosely="Penalty, Penalty cost"),
    Field("distribution", "Distribution", Kind.CHOICE,
          "The shape of demand: normal, lognormal, gamma, uniform, Poisson, negative binomial or history.", "normal",
          also="Demand distribution, Demand family, Dist, Dağılım", loosely="Demand type, Demand model",
          choices=Distribution),
    Field("must_accept", "Must accept", Kind.YES_NO, "Yes if the order may not be rejected, even at a loss.", "no",
          also="Must be accepted, Must serve, Mandatory, Committed", loosely="Required, Firm"),
    Field("latest_due", "Latest due date", Kind.MORNING, "The last due date that the retailer would take.", "any date",
          also="Latest due, Latest acceptable due date, Latest acceptable date, Latest date, Latest delivery, "
          "Latest delivery date", loosely="Deadline, Cancel date"),
    Field("agreed_price", "Agreed price", Kind.MONEY,
          "A price already agreed. Give it with Agreed due date and Agreed quantity.", "none",
          also="Committed price, Promised price"),
    Field("agreed_due", "Agreed due date", Kind.MORNING,
          "A due date already agreed. Give it with Agreed price and Agreed quantity.", "none",
          also="Agreed date, Agreed due, Agreed delivery date, Committed date, Promised date"),
    Field("agreed_quantity", "Agreed quantity", Kind.WHOLE,
          "A quantity already agreed. Give it with Agreed price and Agreed due date.", "none",
          also="Agreed qty, Committed quantity, Promised quantity"),
    Field("case_pack", "Case pack", Kind.WHOLE, "The retailer orders in multiples of this many units.", "1",
          also="Pack size, Case size, Units per case, Order multiple, Case quantity", loosely="Pack"),
    Field("minimum_quantity", "Minimum order quantity", Kind.WHOLE,
          "The retailer orders at least this many units, or none.", "0",
          also="MOQ, Minimum order, Minimum quantity, Min order, Min order qty, Min order quantity, "
          "Minimum order qty, Min qty"),
    Field("setup_time", "Set-up time", Kind.WORK,
          "Machine time before each lot, or each run if Set-ups says so: hours with dates, else on the clock.",
          "0", also="Changeover time", loosely="Changeover"),
    Field("setup_hours", "Set-up hours", Kind.WORK,
          "The Set-up time in hours. Needs dates on Settings.", "0",
          also="Changeover hours", instead_of="setup_time", unit="hours"),
    Field("setup_minutes", "Set-up minutes", Kind.WORK,
          "The Set-up time in minutes. Needs dates on Settings.", "0",
          also="Changeover minutes", instead_of="setup_time", unit="minutes"),
    Field("setup_cost", "Set-up cost", Kind.MONEY, "Your cost of each set-up.", "0",
          also="Changeover cost"),
    Field("line", "Line", Kind.TEXT, "The line that must make the order, or several with semicolons between.",
          "any line", also=LINE_NAMES + ", Lines, Allowed lines"),
    *(replace(field, default="as on Settings") for field in (*SPLIT_FIELDS, *ERROR_FIELDS)),
    Field("order_id", "Order ID", Kind.TEXT, "Tells apart one retailer's orders for the same product.", "none",
          also="Order number, Order no, PO number, Purchase order"),
    Field("units_made", "Units made", Kind.WHOLE,
          "Units that are made already or set aside from stock. Only the rest takes machine time.", "0",
          also="Already made, Units produced, Quantity made"),
    Field("made_on", "Made on", Kind.TEXT, "The line that made the Units made. They keep its costs.",
          "the line on Replies, or else in the last plan"),
    Field("enquiry_date", "Enquiry date", Kind.MORNING,
          "When the retailer asked. If that is after Season start, market terms mean delivery on this date.",
          "before the season", also="Inquiry date, Date of enquiry"),
    Field("sell_by", "Sell by", Kind.EVENING, "The last day on which the retailer can sell this order.", "Season end",
          also="Sell by date"),
    Field("transit_days", "Transit days", Kind.NUMBER,
          "Goods must be finished this many calendar days (or units of the clock) before their due date.", "0",
          also="Days in transit"),
    Field("earliest_start", "Earliest start", Kind.MORNING,
          "No work on the order, set-up included, begins before this day, as when materials come late.", "any time",
          also="Earliest start date"),
))
# fmt: on
