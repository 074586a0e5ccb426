package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/assertd/assertd/client"
)

func Example() {
	c := client.New("")
	model, err := c.Model(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("this is a", model.Header("model"), "by", model.Header("brand-id"))
	// Output: this is a box by acme
}

func ExampleClient_Add() {
	f, err := os.Open("editor.assert")
	if err != nil {
		log.Fatal(err)
	}
	defer f.Close()
	report, err := client.New("").Add(context.Background(), f)
	if err != nil {
		log.Fatal(err)
	}
	for _, entry := range report.Assertions {
		fmt.Println(entry.Type, "is stored at revision", entry.Revision)
	}
	// Output:
	// snap-declaration is stored at revision 0
	// snap-revision is stored at revision 0
}

func ExampleClient_Find() {
	found, err := client.New("").Find(context.Background(), "snap-declaration", client.Filter{"snap-name": "viewer"})
	if err != nil {
		log.Fatal(err)
	}
	for _, declaration := range found {
		fmt.Println("published by", declaration.Header("publisher-id"))
	}
	// Output: published by acme
}

func ExampleClient_Status() {
	status, err := client.New("").Status(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("healthy:", status.Database.Healthy, "models:", status.Counts["model"])
	// Output: healthy: true models: 1
}

func ExampleClient_Verify() {
	f, err := os.Open("viewer_7.snap")
	if err != nil {
		log.Fatal(err)
	}
	defer f.Close()
	file, err := client.New("").Verify(context.Background(), f, client.Expect{Snap: "viewer"})
	if err != nil {
		log.Fatal(err) // do not install it
	}
	fmt.Println(file.SnapName, file.Revision, "by", file.Publisher.Username)
	// Output: viewer 7 by acme
}

func ExampleClient_Validate() {
	installed := []client.Installed{{Name: "viewer", Revision: "6"}}
	answer, err := client.New("").Validate(context.Background(), installed, client.SetName{AccountID: "acme", Name: "fleet"})
	if answer == nil {
		log.Fatal(err)
	}
	for _, finding := range answer.Findings {
		fmt.Println(finding.SnapName, finding.Reason)
	}
	// Output: viewer wrong-revision
}

func ExampleClient_TrackSet() {
	fleet := client.SetName{AccountID: "acme", Name: "fleet"}
	set, err := client.New("").TrackSet(context.Background(), fleet, client.Monitor)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(set.Mode, "at sequence", set.Sequence)
	// Output: monitor at sequence 1
}

func ExampleError() {
	_, err := client.New("").Verify(context.Background(), strings.NewReader("not a snap"), client.Expect{})
	switch {
	case errors.Is(err, client.UnassertedFile):
		fmt.Println("nobody vouches for it")
	case errors.Is(err, client.NoDaemon):
		fmt.Println("assertd is not running")
	}
	if e, ok := errors.AsType[*client.Error](err); ok {
		fmt.Println("kind:", e.Kind)
	}
	// Output:
	// nobody vouches for it
	// kind: unasserted-file
}
