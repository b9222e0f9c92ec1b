"""Every input sheet."""

from dtdp_xl.inputs.schema.demand import HISTORY, SEASON
from dtdp_xl.inputs.schema.joined import COLUMNS, CUSTOMERS, PRODUCTS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.plant import CALENDAR, LINES, ROUTING
from dtdp_xl.inputs.schema.season import REPLIES, SHIPMENTS
from dtdp_xl.inputs.schema.settings import SETTINGS

SHEETS = (ORDERS, SETTINGS, CALENDAR, SEASON, HISTORY, LINES, ROUTING, REPLIES, CUSTOMERS, PRODUCTS, COLUMNS, SHIPMENTS)
