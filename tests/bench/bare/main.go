// Command bare is the least that a Go HTTP server can be. Its start-up is a floor under assertd's.
package main

import (
	"log"
	"net"
	"net/http"
	"os"
)

func main() {
	l, err := net.Listen("unix", os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal(http.Serve(l, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Ubuntu-Assertions-Count", "0")
	})))
}
