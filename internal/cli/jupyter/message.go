package jupyter

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"sync"
	"time"
)

const protocolVersion = "5.3"

// delimiter parts the frames that route a message from its signature and its four parts: header,
// parent's header, metadata and content.
var delimiter = []byte("<IDS|MSG>")

type header struct {
	ID       string `json:"msg_id"`
	Type     string `json:"msg_type"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Version  string `json:"version"`
}

// An object is the content of a message that the kernel sends.
type object map[string]any

// A request is a message from a client, whose signature was right.
type request struct {
	from   *peer
	route  [][]byte
	header []byte // as it came, since answers quote it
	kind   string
	// content has the fields of all the kinds that the kernel knows.
	content struct {
		Code         string `json:"code"`
		Cursor       int    `json:"cursor_pos"` // in code points
		Silent       bool   `json:"silent"`
		StoreHistory bool   `json:"store_history"`
		StopOnError  bool   `json:"stop_on_error"`
		Restart      bool   `json:"restart"`
		CommID       string `json:"comm_id"`
	}
}

// A signer signs what the kernel sends, and checks what it receives.
type signer struct {
	key     []byte
	session string
	seen    sync.Map // signatures, so that a recorded message cannot run again
}

func newSigner(key string) *signer { return &signer{key: []byte(key), session: rand.Text()} }

func (s *signer) signature(parts [][]byte) []byte {
	if len(s.key) == 0 {
		return nil
	}
	mac := hmac.New(sha256.New, s.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

func (s *signer) open(from *peer, frames [][]byte) (*request, error) {
	start := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, delimiter) })
	if start < 0 || len(frames) < start+6 {
		return nil, errors.New("it has too few parts")
	}
	signature, parts := frames[start+1], frames[start+2:start+6]
	if len(s.key) > 0 {
		if !hmac.Equal(signature, s.signature(parts)) {
			return nil, errors.New("its signature is wrong")
		}
		if _, again := s.seen.LoadOrStore(string(signature), true); again {
			return nil, errors.New("it has come before")
		}
	}
	r := &request{from: from, route: frames[:start], header: parts[0]}
	r.content.StoreHistory, r.content.StopOnError = true, true
	var h header
	if err := errors.Join(json.Unmarshal(r.header, &h), json.Unmarshal(parts[3], &r.content)); err != nil {
		return nil, err
	}
	r.kind = h.Type
	return r, nil
}

// seal returns the frames of a message that answers the one with the header parent.
func (s *signer) seal(route [][]byte, kind string, parent []byte, content object) [][]byte {
	// Neither holds anything that JSON cannot spell.
	head, _ := json.Marshal(header{rand.Text(), kind, s.session, "ibp", time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"), protocolVersion})
	body, _ := json.Marshal(content)
	parts := [][]byte{head, parent, []byte("{}"), body}
	return slices.Concat(route, [][]byte{delimiter, s.signature(parts)}, parts)
}
