"""May anything be commanded: weather, pause, maintenance, faults?"""
