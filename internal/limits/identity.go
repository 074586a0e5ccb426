package limits

import "time"

// Registering with a device service.
const (
	// ServiceRequest bounds one request, to the last byte of its answer.
	ServiceRequest = 30 * time.Second
	// ServiceFirstPause is the wait before the second try. It doubles each time, up to ServicePause.
	ServiceFirstPause = time.Second
	ServicePause      = time.Minute
	// ServiceWait is how long registering goes on trying, unless it is told otherwise.
	ServiceWait = time.Minute
	// ServiceAnswer bounds an answer: a serial, which may have a body, and its chain.
	ServiceAnswer = 4 << 20
	// ServiceHeaders bounds the HTTP headers of an answer.
	ServiceHeaders = 64 << 10
)
