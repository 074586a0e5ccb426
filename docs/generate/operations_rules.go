package main

func rulesOperations() map[string]operation {
	return map[string]operation{}
}
