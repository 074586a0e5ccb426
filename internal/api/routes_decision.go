package api

func decisionRoutes() []route { return nil }
