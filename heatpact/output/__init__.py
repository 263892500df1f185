"""How anything is written or shown: folders, tables, numbers, pages and charts. It knows no result."""
