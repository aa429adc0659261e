namespace GridOps.Domain.Studies;

/// <summary>How long a study searches, and the most members of its front that it keeps.</summary>
public sealed record SearchSize(int Bats, int Iterations, int MaxFront);
