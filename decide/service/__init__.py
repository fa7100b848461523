"""The HTTP service and the adviser's page. docs/service.md describes them."""
