"""Does the theory hold for a cost model, and what does the model do?"""
