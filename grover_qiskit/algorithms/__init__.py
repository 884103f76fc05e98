"""The relatives of plain search: unknown M, counting, minimum finding and resource estimates."""
