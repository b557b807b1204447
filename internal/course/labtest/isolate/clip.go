package isolate

// clipSize is how many bytes a Clip keeps of each end.
const clipSize = 48 << 10

// A Clip keeps the start and the end of what is written to it, however much a loop prints between them.
type Clip struct {
	start, end []byte
	dropped    bool
}

func (c *Clip) Write(p []byte) (int, error) {
	fits := min(len(p), clipSize-len(c.start))
	c.start = append(c.start, p[:fits]...)
	c.end = append(c.end, p[fits:]...)
	if len(c.end) > 2*clipSize { // letting it grow to twice the size saves copying
		c.end = append(c.end[:0], c.end[len(c.end)-clipSize:]...)
		c.dropped = true
	}
	return len(p), nil
}

func (c *Clip) String() string {
	if c.dropped {
		return string(c.start) + "\n[... much more ...]\n" + string(c.end)
	}
	return string(c.start) + string(c.end)
}
