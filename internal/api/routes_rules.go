package api

func rulesRoutes() []route {
	return []route{}
}
