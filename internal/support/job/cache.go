package job

import "sync"

// A Cache remembers values by their texts, and forgets them all when it is full. Any thread may use it.
type Cache[T any] struct {
	Room int // in bytes

	lock   sync.RWMutex
	values map[string]T
	bytes  int
}

// Get returns the value for a text, if it is remembered.
func (c *Cache[T]) Get(text string) (value T, found bool) {
	c.lock.RLock()
	defer c.lock.RUnlock()
	value, found = c.values[text]
	return value, found
}

// Put remembers a value that takes so many bytes beside its text.
func (c *Cache[T]) Put(text string, value T, bytes int) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.bytes += len(text) + bytes
	if c.bytes > c.Room {
		c.values, c.bytes = nil, 0
	}
	if c.values == nil {
		c.values = map[string]T{}
	}
	c.values[text] = value
}
