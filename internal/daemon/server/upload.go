package server

import (
	"bytes"
	"io"

	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/memory"
)

// upload reads a stream of assertions. One that turns out too large has taken no memory.
func (s *Server) upload(r *request) ([]byte, error) {
	oversize := func() error {
		return tooLarge(s.MaxRequest).Next("send it in smaller batches, or raise serve --max-request")
	}
	size, body := r.ContentLength, r.body
	if size > s.MaxRequest {
		return nil, oversize()
	}
	if size < 0 {
		head, err := io.ReadAll(io.LimitReader(body, min(s.MaxRequest, limits.JSONRequest)+1))
		if err != nil || int64(len(head)) <= min(s.MaxRequest, limits.JSONRequest) {
			return head, err
		}
		spool, err := s.DB.Spool(func(w io.Writer) (err error) {
			size, err = io.Copy(w, io.LimitReader(io.MultiReader(bytes.NewReader(head), r.body), s.MaxRequest+1))
			if err == nil && size > s.MaxRequest {
				return oversize()
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		defer spool.Close()
		body = spool
	}
	if size >= largeUpload {
		release, err := s.batchMemory.admit(size, memory.Room())
		if err != nil {
			return nil, err
		}
		r.afterwards = release
	}
	data := make([]byte, size)
	_, err := io.ReadFull(body, data)
	return data, err
}
