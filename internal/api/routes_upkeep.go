package api

func upkeepRoutes() []route { return nil }
