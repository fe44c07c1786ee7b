package jupyter

import (
	"encoding/binary"
	"errors"
	"maps"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"

	"ibp/internal/support/job"
)

// patience is how long a peer may take to greet, or to accept a message, before it is cut off.
const patience = 30 * time.Second

// A socket listens on one port. It uses zmq4 for each connection, but not zmq4's sockets: there one
// peer that stays silent locks all others out, and one that sends nonsense ends the process.
type socket struct {
	listener net.Listener
	kind     zmq4.SocketType

	mutex sync.Mutex
	peers map[*peer]bool
}

// A peer is one client's connection to a socket.
type peer struct {
	line net.Conn
	zmtp *zmq4.Conn

	sending sync.Mutex
}

// listen passes each message that arrives to receive, on its peer's goroutine.
func listen(network, address string, kind zmq4.SocketType, receive func(*peer, [][]byte)) (*socket, error) {
	listener, err := net.Listen(network, address)
	if err != nil {
		return nil, err
	}
	s := &socket{listener: listener, kind: kind, peers: map[*peer]bool{}}
	go func() {
		for {
			line, err := listener.Accept()
			switch {
			case errors.Is(err, net.ErrClosed):
				return
			case err != nil: // such as too many open files
				time.Sleep(100 * time.Millisecond)
			default:
				go s.attend(line, receive)
			}
		}
	}()
	return s, nil
}

// attend returns why the connection ended, which concerns no other.
func (s *socket) attend(line net.Conn, receive func(*peer, [][]byte)) (err error) {
	defer line.Close()
	defer job.Recover(&err)
	p := &peer{line: line}
	line.SetDeadline(time.Now().Add(patience))
	p.zmtp, err = zmq4.Open(&boundedLine{Conn: line, body: greetingSize}, null.Security(), s.kind, nil, true, nil)
	if err != nil {
		return err
	}
	line.SetDeadline(time.Time{})
	defer s.admit(p)()
	for {
		received, err := p.zmtp.RecvMsg()
		if err != nil {
			return err
		}
		if received.Type != zmq4.CmdMsg {
			receive(p, received.Frames)
		}
	}
}

func (s *socket) admit(p *peer) (dismiss func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.peers[p] = true
	return func() {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		delete(s.peers, p)
	}
}

func (s *socket) connected() []*peer {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Collect(maps.Keys(s.peers))
}

// broadcast leaves it to the subscribers to filter by topic.
func (s *socket) broadcast(frames [][]byte) {
	for _, p := range s.connected() {
		p.send(frames)
	}
}

func (s *socket) close() {
	s.listener.Close()
	for _, p := range s.connected() {
		p.line.Close()
	}
}

// send gives up a peer that it cannot reach. ZeroMQ's clients then connect again by themselves.
func (p *peer) send(frames [][]byte) {
	p.sending.Lock()
	defer p.sending.Unlock()
	p.line.SetWriteDeadline(time.Now().Add(patience))
	if err := p.zmtp.SendMsg(zmq4.NewMsgFrom(frames...)); err != nil {
		p.line.Close()
	}
}

// The framing of ZMTP 3 (rfc.zeromq.org/spec/23): after the greeting, each frame has a byte of
// flags, its size in one byte or in eight, and its body.
const (
	greetingSize = 64
	moreFlag     = 1
	longFlag     = 2

	largestMessage = 256 << 20
	frameCost      = 1 << 16 // counted for each frame, so that their number has a bound too
)

// A boundedLine follows the frames that are read from it, and fails at a message that is too large.
// zmq4 would allocate whatever size a header claims, before any signature is seen.
type boundedLine struct {
	net.Conn
	body    uint64 // bytes until the next header
	header  []byte // as much of it as has come
	message uint64 // the size of the present message so far
}

func (l *boundedLine) Read(buffer []byte) (int, error) {
	n, err := l.Conn.Read(buffer)
	for rest := buffer[:n]; len(rest) > 0; {
		if l.body > 0 {
			passed := min(l.body, uint64(len(rest)))
			l.body, rest = l.body-passed, rest[passed:]
			continue
		}
		l.header, rest = append(l.header, rest[0]), rest[1:]
		switch long := l.header[0]&longFlag != 0; {
		case long && len(l.header) == 9:
			l.body = binary.BigEndian.Uint64(l.header[1:])
		case !long && len(l.header) == 2:
			l.body = uint64(l.header[1])
		default:
			continue
		}
		l.message += min(l.body, largestMessage) + frameCost
		if l.message > largestMessage {
			return 0, errors.New("the message is too large")
		}
		if l.header[0]&moreFlag == 0 {
			l.message = 0
		}
		l.header = l.header[:0]
	}
	return n, err
}
