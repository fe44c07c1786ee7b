package jupyter

import (
	"bytes"
	"errors"
	"io"
	"net"
	"testing"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

// publisher returns a socket on the loopback interface, and that many clients of it.
func publisher(t *testing.T, count int) (*socket, []*zmq4.Conn) {
	t.Helper()
	admitted := make(chan bool)
	s, err := listen("tcp4", "127.0.0.1:0", zmq4.Pub, func(*peer, [][]byte) { admitted <- true })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.close)
	var clients []*zmq4.Conn
	for range count {
		line, err := net.Dial("tcp4", s.listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { line.Close() })
		client, err := zmq4.Open(line, null.Security(), zmq4.Sub, nil, false, nil)
		if err != nil {
			t.Fatal(err)
		}
		if err := client.SendMsg(zmq4.NewMsg([]byte{1})); err != nil { // subscribes to everything
			t.Fatal(err)
		}
		<-admitted
		clients = append(clients, client)
	}
	return s, clients
}

// If the socket waited for the second client, it would have to cut it off to serve the first.
func TestAClientThatPausesHoldsNobodyUp(t *testing.T) {
	const messages = 32
	s, clients := publisher(t, 2)
	body := make([]byte, 1<<20) // together far more than the system buffers
	for k := range messages {
		s.broadcast([][]byte{{byte(k)}, body})
	}
	for i, client := range clients {
		for k := range messages {
			if got, err := client.RecvMsg(); err != nil || got.Frames[0][0] != byte(k) {
				t.Fatalf("client %d lacks message %d: %v", i, k, err)
			}
		}
	}
}

func TestAClientFarBehindIsCutOff(t *testing.T) {
	s, _ := publisher(t, 1)
	stalled := s.connected()[0]
	body := make([]byte, 1<<20)
	for range 2 * mostWaiting {
		s.broadcast([][]byte{body})
	}
	if _, err := stalled.line.Write(nil); !errors.Is(err, net.ErrClosed) {
		t.Errorf("its line is still open: %v", err)
	}
}

func TestTheLastMessageGoesOutBeforeTheEnd(t *testing.T) {
	s, clients := publisher(t, 1)
	s.broadcast([][]byte{[]byte("last")})
	s.close()
	if got, err := clients[0].RecvMsg(); err != nil || string(got.Bytes()) != "last" {
		t.Errorf("got %v, %v", got, err)
	}
}

// A recording is a connection that has only bytes to be read.
type recording struct {
	net.Conn
	source io.Reader
}

func (r recording) Read(p []byte) (int, error) { return r.source.Read(p) }

func TestAMessageHasALargestSize(t *testing.T) {
	const frames = largestMessage/frameCost + 1
	for name, c := range map[string]struct {
		sent []byte
		fits bool
	}{
		"many messages": {bytes.Repeat([]byte{0, 1, 'a'}, frames), true},
		"many frames":   {bytes.Repeat([]byte{moreFlag, 1, 'a'}, frames), false},
		"a long frame":  {append([]byte{longFlag, 0, 0, 0, 0, 0, 0, 1, 0}, bytes.Repeat([]byte{0xff}, 256)...), true},
		"a huge frame":  {append([]byte{longFlag}, bytes.Repeat([]byte{0xff}, 8)...), false},
	} {
		if _, err := io.ReadAll(&boundedLine{Conn: recording{source: bytes.NewReader(c.sent)}}); (err == nil) != c.fits {
			t.Errorf("%s: %v", name, err)
		}
	}
}
