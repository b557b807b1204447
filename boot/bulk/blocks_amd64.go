package bulk

//go:noescape
func clearBlocks(p []byte)

//go:noescape
func copyBlocks(to, from []byte)
