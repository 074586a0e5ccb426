package main

func clientsOperations() map[string]operation {
	return map[string]operation{}
}
