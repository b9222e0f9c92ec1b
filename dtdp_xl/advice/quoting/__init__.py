"""What goes on a quote beside the offer, and which offers are sent."""
