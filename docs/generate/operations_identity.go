package main

import "github.com/assertd/assertd/internal/api"

func identityOperations() map[string]operation {
	return map[string]operation{
		"POST /v2/model/serial": {"Forget the device's serial. The model stays, and so does the stored assertion", of[api.SerialAction](), nil, nil},
	}
}
