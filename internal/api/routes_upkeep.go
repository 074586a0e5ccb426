package api

func upkeepRoutes() []route {
	return []route{
		{"GET", "/v2/assertd/explain/{type}", anyone, (*Server).getExplain},
		{"GET", "/v2/assertd/audit", anyone, (*Server).getAudit},
		{"GET", "/v2/assertd/export", anyone, (*Server).getExportAll},
		{"GET", "/v2/assertd/export/{type}", anyone, (*Server).getExport},
		{"POST", "/v2/assertd/forget", admins, (*Server).postForget},
		{"POST", "/v2/assertd/migrate", admins, (*Server).postMigrate},
	}
}
