package api

func queriesRoutes() []route {
	return []route{}
}
