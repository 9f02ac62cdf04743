"""Heat exchanger networks: the model, its rating, and three ways to design one."""
