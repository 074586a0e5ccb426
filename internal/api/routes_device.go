package api

func deviceRoutes() []route { return nil }
