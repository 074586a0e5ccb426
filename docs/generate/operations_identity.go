package main

import "github.com/assertd/assertd/internal/daemon/server"

func identityOperations() map[string]operation {
	return map[string]operation{
		"POST /v2/model/serial": {"Forget the device's serial. The model stays, and so does the stored assertion", of[server.SerialAction](), nil, nil},
	}
}
