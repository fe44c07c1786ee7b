package jupyter

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"

	"ibp/internal/support/decode"
	"ibp/internal/support/job"
)

const (
	patience    = 30 * time.Second // for a peer to greet, or to accept a message, before it is cut off
	mostWaiting = 1 << 14          // messages for one peer, beyond which it is cut off too
	farewell    = time.Second      // for the last messages, when the kernel ends
)

// A socket listens on one port. It uses zmq4 for each connection, but not zmq4's sockets: there one
// peer that stays silent locks all others out, and one that sends nonsense ends the process.
type socket struct {
	listener net.Listener
	kind     zmq4.SocketType

	mutex sync.Mutex
	peers map[*peer]bool
}

// A peer is one client's connection to a socket. Its messages wait in a queue of their own, so that
// a client which stops reading holds up neither the kernel nor other clients.
type peer struct {
	line    net.Conn
	zmtp    *zmq4.Conn
	waiting chan [][]byte // nil asks to hang up
	gone    chan struct{} // closed when the connection has ended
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
	p := &peer{line: line, gone: make(chan struct{})}
	defer close(p.gone)
	line.SetDeadline(time.Now().Add(patience))
	p.zmtp, err = zmq4.Open(&boundedLine{Conn: line, body: greetingSize}, null.Security(), s.kind, nil, true, nil)
	if err != nil {
		return err
	}
	line.SetDeadline(time.Time{})
	p.waiting = make(chan [][]byte, mostWaiting)
	go p.deliver()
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

// close lets the waiting messages go out first, since the answer to a shutdown is among them.
func (s *socket) close() {
	s.listener.Close()
	peers := s.connected()
	for _, p := range peers {
		p.send(nil)
	}
	deadline := time.Now().Add(farewell)
	for _, p := range peers {
		select {
		case <-p.gone:
		case <-time.After(time.Until(deadline)):
			p.line.Close()
		}
	}
}

// send never waits.
func (p *peer) send(frames [][]byte) {
	select {
	case p.waiting <- frames:
	default:
		p.line.Close()
	}
}

// deliver gives up a peer that it cannot reach. ZeroMQ's clients then connect again by themselves.
func (p *peer) deliver() {
	defer p.line.Close()
	for {
		select {
		case <-p.gone:
			return
		case frames := <-p.waiting:
			p.line.SetWriteDeadline(time.Now().Add(patience))
			if frames == nil || p.zmtp.SendMsg(zmq4.NewMsgFrom(frames...)) != nil {
				return
			}
		}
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

// A connection is the file in which Jupyter tells a kernel where to listen, and with what key to sign.
type connection struct {
	Transport string  `json:"transport"`
	IP        string  `json:"ip"`
	Shell     int     `json:"shell_port"`
	Control   int     `json:"control_port"`
	IOPub     int     `json:"iopub_port"`
	Stdin     int     `json:"stdin_port"`
	Heartbeat int     `json:"hb_port"`
	Key       *string `json:"key"` // empty for messages without signatures
	Scheme    string  `json:"signature_scheme"`
}

func readConnection(path string) (connection, error) {
	c := connection{Transport: "tcp", Scheme: "hmac-sha256"}
	content, err := os.ReadFile(path)
	if err != nil {
		return c, err
	}
	err = json.Unmarshal([]byte(decode.Bytes(content)), &c)
	if err == nil {
		err = c.check()
	}
	if err != nil {
		return c, fmt.Errorf("%s is no usable connection file: %w", path, err)
	}
	return c, nil
}

// check takes no default where one would open the kernel to more callers than the file asks for.
func (c connection) check() error {
	switch {
	case c.Transport != "tcp" && c.Transport != "ipc":
		return fmt.Errorf("its transport is %q, not tcp or ipc", c.Transport)
	case c.IP == "":
		return errors.New("it has no ip")
	case c.Key == nil:
		return errors.New("it has no key")
	case c.Scheme != "hmac-sha256" && *c.Key != "":
		return fmt.Errorf("its signature_scheme is %q, not hmac-sha256", c.Scheme)
	case min(c.Shell, c.Control, c.IOPub, c.Stdin, c.Heartbeat) < 1:
		return errors.New("it needs shell_port, control_port, iopub_port, stdin_port and hb_port")
	}
	return nil
}

// address returns the place of a port, for package net.
func (c connection) address(port int) (network, address string) {
	if c.Transport == "ipc" {
		return "unix", c.IP + "-" + strconv.Itoa(port)
	}
	host := c.IP
	if host == "*" {
		host = "0.0.0.0"
	}
	// Plain "tcp" would take 0.0.0.0 to mean the addresses of IPv6 as well.
	network = "tcp"
	if net.ParseIP(host).To4() != nil {
		network = "tcp4"
	}
	return network, net.JoinHostPort(host, strconv.Itoa(port))
}
