package jupyter

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"

	"ibp/internal/support/decode"
)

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
