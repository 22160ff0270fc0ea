from smrun._kernels.engine.proof.pricing import Pricing

class Junction:
    def __init__(self, pricing: Pricing) -> None: ...
