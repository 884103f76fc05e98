"""Reading tables, edge lists and matrices from text files, as people save them."""
