module release2

go 1.26.4

require tidemark v0.0.0

require golang.org/x/text v0.45.0 // indirect

replace tidemark => ../../..
